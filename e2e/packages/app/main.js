import { host, open } from "blindmatch";

const show = (id, text) => {
  document.getElementById(id).textContent = text;
};

document.querySelector("input").addEventListener("change", async ({ target }) => {
  try {
    const { report } = await host(await open(target.files[0]), {
      server: new URLSearchParams(location.search).get("server"),
      onInvite: ([guest]) => show("link", guest.link),
    });
    show("result", report.matched);
  } catch (error) {
    show("link", error.message);
    show("result", error.message);
  }
});
document.body.dataset.ready = "";
