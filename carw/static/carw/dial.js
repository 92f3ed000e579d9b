// The finger wheel. A hand winds it to the stop; it runs back by the simulation's clock.
import { all } from "./dom.js";

const WINDING = 0.9; // degrees a millisecond, for a tap or a key
const TAP = 12; // degrees, under which a press is no pull
const NEAR_ENOUGH = 25; // degrees short of the stop
const MOST_WAITING = 3;
const still = matchMedia("(prefers-reduced-motion: reduce)");
const frame = () => new Promise(requestAnimationFrame);

export class Dial {
  // `letGo(digit)` is called at the finger stop. `isBusy()` tells whether a digit is still on its way.
  constructor(picture, { letGo, isBusy }) {
    Object.assign(this, { picture, letGo, isBusy, angle: 0, waiting: [] });
    this.wheel = picture.querySelector(".wheel");
    this.holes = new Map(all("[data-digit]", picture).map((hole) => [Number(hole.dataset.digit), hole]));
    for (const [digit, hole] of this.holes) {
      hole.addEventListener("pointerdown", (event) => this.pull(digit, event));
      hole.addEventListener("click", (event) => event.detail === 0 && this.dial(digit));
      hole.addEventListener("keydown", (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        this.dial(digit);
      });
    }
  }

  // A digit without a hole comes from a test set, and leaves the wheel alone.
  turnOf(digit) {
    return Number(this.holes.get(digit)?.dataset.turn ?? 0);
  }

  markOf(digit) {
    return this.holes.get(digit)?.dataset.mark ?? `(${digit})`;
  }

  turnTo(angle) {
    if (angle === this.angle) return;
    this.angle = angle;
    this.wheel.setAttribute("transform", `rotate(${angle})`);
    this.picture.classList.toggle("turning", angle > 0);
  }

  // So many milliseconds after `digit` was let go; or at rest, if there is none.
  runBack(digit, since) {
    if (this.isHeld) return;
    if (digit == null || still.matches) return this.turnTo(0);
    this.turnTo(Math.max(this.turnOf(digit) - (since * this.picture.dataset.speed) / 1000, 0));
  }

  // Digits that come while the wheel is turning wait for it.
  async dial(digit) {
    if (this.waiting.length > MOST_WAITING || this.waiting.push(digit) > 1) return;
    while (this.waiting.length) {
      while (this.isBusy()) await frame();
      if (!this.waiting.length) return;
      await this.wind(this.turnOf(this.waiting[0]));
      if (this.waiting.length) this.letGo(this.waiting.shift());
    }
  }

  forget() {
    this.waiting.length = 0;
  }

  async wind(to) {
    this.isHeld = true;
    const [from, began] = [this.angle, performance.now()];
    while (!still.matches && this.angle !== to) {
      const moved = Math.min(Math.max((await frame()) - began, 0) * WINDING, Math.abs(to - from));
      this.turnTo(moved === Math.abs(to - from) ? to : from + Math.sign(to - from) * moved);
    }
    this.isHeld = false;
  }

  // A finger may take the wheel round itself. Let go short of the stop, it dials nothing.
  pull(digit, down) {
    if (down.button || this.isPulled) return;
    if (this.isBusy() || this.waiting.length) return void this.dial(digit);
    const hole = this.holes.get(digit);
    const turn = this.turnOf(digit);
    const pulling = new AbortController();
    const { signal } = pulling;
    let last = this.bearingOf(down);
    let pulled = 0;
    this.isHeld = this.isPulled = true;
    hole.setPointerCapture(down.pointerId);

    const follow = (event) => {
      const bearing = this.bearingOf(event);
      pulled = Math.min(Math.max(pulled + ((bearing - last + 540) % 360) - 180, 0), turn);
      last = bearing;
      this.turnTo(pulled);
    };
    const end = (event) => {
      pulling.abort();
      this.isHeld = this.isPulled = false;
      const isMeant = pulled < TAP || pulled > turn - NEAR_ENOUGH;
      if (event.type === "pointerup" && isMeant) this.dial(digit);
      else this.wind(0);
    };
    hole.addEventListener("pointermove", follow, { signal });
    for (const type of ["pointerup", "pointercancel"]) hole.addEventListener(type, end, { signal });
  }

  bearingOf({ clientX, clientY }) {
    const hub = this.wheel.parentNode.getScreenCTM();
    return (Math.atan2(clientX - hub.e, hub.f - clientY) * 180) / Math.PI;
  }
}
