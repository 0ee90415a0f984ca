import { render } from "preact";
import { watchWindow } from "./state/app";
import { App } from "./views/app";
import "./styles/index.css";

const root = document.getElementById("app") as HTMLElement;
root.replaceChildren();
watchWindow();
render(<App />, root);
