import { element } from "../../editor/dom";

const [WIDTH, HEIGHT, POINTS] = [80, 18, 80];
const SVG = "http://www.w3.org/2000/svg";

/** A small plot of the latest values, scaled to their own range. */
export class Sparkline {
  readonly view = element("span", "can-sparkline");
  private readonly line = document.createElementNS(SVG, "polyline");
  private readonly values: number[] = [];

  constructor() {
    const picture = document.createElementNS(SVG, "svg");
    picture.setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
    picture.append(this.line);
    this.view.append(picture);
  }

  add(value: number): void {
    if (this.values.push(value) > POINTS) this.values.shift();
    const [min, max] = [Math.min(...this.values), Math.max(...this.values)];
    const heightOf = (each: number): number => (max > min ? (each / 2 - min / 2) / (max / 2 - min / 2) : 0.5);
    const left = POINTS - this.values.length;
    const points = this.values.map(
      (each, index) =>
        `${((left + index) * WIDTH) / POINTS},${(HEIGHT - 1 - heightOf(each) * (HEIGHT - 2)).toFixed(1)}`,
    );
    this.line.setAttribute("points", points.join(" "));
    this.view.attr("title", `${min} … ${max}`);
  }
}
