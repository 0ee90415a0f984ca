import { render } from "preact";
import { number } from "./format";
import { watchWindow } from "./state/app";
import { App } from "./views/app";
import "./styles/index.css";

const root = document.getElementById("app") as HTMLElement;
root.replaceChildren();
watchWindow();
render(<App />, root);
// The first number to be formatted loads locale data, which would double a render's time.
setTimeout(() => number(0));
