import { render } from "preact";
import "uplot/dist/uPlot.min.css";
import { followAddress } from "./page/opening.js";
import { Viewer } from "./page/viewer.js";
import "./style.css";
import { App } from "./ui/app.js";

const viewer = new Viewer();
followAddress(viewer);
const root = document.getElementById("app") as HTMLElement;
root.replaceChildren();
render(<App viewer={viewer} />, root);
