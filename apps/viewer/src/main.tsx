import { render } from "preact";
import "uplot/dist/uPlot.min.css";
import icon from "./icon.svg?inline";
import { followAddress } from "./page/opening.js";
import { Viewer } from "./page/viewer.js";
import "./style.css";
import { App } from "./ui/app.js";

// Inline, since a browser fetches an icon again whenever the address changes.
document.querySelector("link[rel=icon]")?.setAttribute("href", icon);
const viewer = new Viewer();
followAddress(viewer);
const root = document.getElementById("app") as HTMLElement;
root.replaceChildren();
render(<App viewer={viewer} />, root);
