// Plays the frames that `book/frames.py` computed. It computes nothing: a move picks a stored
// state, and then the picture, the readout and every control are set from that one state.
"use strict";

/**
 * @typedef {{name: string, tab: string,
 *   kind: "slider" | "choice" | "toggle" | "sample" | "notebook"}} Control
 * @typedef {{label: string, options: string[], numbers: number[]}} Menu
 * @typedef {{changes: Record<string, string>, settings: ([number, number] | null)[],
 *   figure: string, words: string, code: string}} State
 *   `changes` are from the start. A setting is a menu and a place in it, or null if out of sight.
 * @typedef {{controls: Control[], menus: Menu[], states: State[], whole: boolean}} Frames
 * @typedef {{row: HTMLElement, show: (menu: Menu, place: number) => void}} Row
 */

{
  const LIMITS =
    "Here you can move one control at a time, and carry out the lesson's tasks. " +
    "Other combinations, and values between the stops, need the notebook.";
  /** @type {Record<string, number>} */
  const STEPS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };

  /** @template T @param {T[]} items @param {(item: T) => number} cost */
  const cheapest = (items, cost) =>
    items.reduce((best, item) => (cost(item) < cost(best) ? item : best), items[0]);

  class Player {
    /** @param {HTMLElement} lab @param {Frames} frames */
    constructor(lab, frames) {
      this.lab = lab;
      this.frames = frames;
      this.state = frames.states[0];
      /** @type {State[][][]} */
      this.grouped = [];
      this.remark = element("p", { className: "aside", role: "status" });
      this.rows = frames.controls.map((control, number) => this.row(control, number));
      this.part(".controls").replaceChildren(...this.layout());
      this.show(this.state);
    }

    /** @param {string} selector */
    part(selector) {
      return /** @type {HTMLElement} */ (this.lab.querySelector(selector));
    }

    /** @param {State} state @param {number} control */
    setting(state, control) {
      const [id, place] = state.settings[control] ?? [-1, 0];
      const menu = this.frames.menus[id];
      return { id, place, menu, text: menu?.options[place], number: menu?.numbers[place] };
    }

    /**
     * The states that show a control, in groups that differ in that control alone.
     * @param {number} control
     */
    groups(control) {
      if (!this.grouped[control]) {
        const { name } = this.frames.controls[control];
        const groups = new Map();
        for (const state of this.frames.states.filter(({ settings }) => settings[control])) {
          const others = JSON.stringify({ ...state.changes, [name]: undefined });
          groups.set(others, [...(groups.get(others) ?? []), state]);
        }
        this.grouped[control] = [...groups.values()];
      }
      return this.grouped[control];
    }

    /**
     * Of the groups that `serve`, the one that disturbs the other controls least.
     * @param {number} control @param {(group: State[]) => boolean} serves
     * @returns {State[]}
     */
    nearestGroup(control, serves) {
      const now = this.state.changes;
      const others = this.frames.controls.filter((_, number) => number !== control);
      /** @param {State[]} group Undoing a change is less of a surprise than making one. */
      const disturbance = ([{ changes }]) =>
        others.reduce(
          (sum, { name }) => sum + (changes[name] === now[name] ? 0 : changes[name] ? 100 : 1),
          0,
        );
      return cheapest(this.groups(control).filter(serves), disturbance) ?? [this.state];
    }

    /** @param {number} control @param {number} place */
    optionGroup(control, place) {
      const { id } = this.setting(this.state, control);
      /** @param {State} state */
      const has = (state) => String(state.settings[control]) === String([id, place]);
      return this.nearestGroup(control, (group) => group.some(has)).filter(has);
    }

    /** @param {number} control */
    stops(control) {
      return this.nearestGroup(control, (group) => group.length > 1);
    }

    /** @param {number} control @param {number} place The nearest stop to this is taken. */
    slide(control, place) {
      const { numbers } = this.setting(this.state, control).menu;
      /** @param {State} state */
      const distance = (state) => {
        const { number } = this.setting(state, control);
        const below = numbers.filter((stop) => stop < number).length;
        return Math.abs(below - place) + (numbers.includes(number) ? 0 : 0.25);
      };
      this.move(control, cheapest(this.stops(control), distance));
    }

    /** @param {number} control @param {number} direction */
    step(control, direction) {
      /** @param {State} state */
      const ahead = (state) =>
        direction * (this.setting(state, control).number - this.setting(this.state, control).number);
      const beyond = this.stops(control).filter((state) => ahead(state) > 0);
      this.move(control, cheapest(beyond, ahead));
    }

    /** @param {number} control */
    resample(control) {
      const group = this.stops(control);
      this.move(control, group[(group.indexOf(this.state) + 1) % group.length]);
    }

    /** @param {number} control @param {State} [state] */
    move(control, state = this.state) {
      const undone = this.frames.controls.flatMap(({ name }, number) => {
        const moved = number !== control && state.changes[name] !== this.state.changes[name];
        // It may be out of sight now, and still bear on the picture.
        const shown = moved && [state, ...this.frames.states].find((one) => one.settings[number]);
        return shown ? [`“${this.setting(shown, number).menu.label}”`] : [];
      });
      if (undone.length) {
        this.remark.className = "mixlearn-note";
        this.remark.textContent = `${undone.join(" and ")} went back. That combination needs the notebook.`;
      }
      this.show(state);
    }

    /** @param {State} state */
    show(state) {
      if (state !== this.state) {
        this.part(".mixlearn-figure").innerHTML = state.figure;
        this.part(".mixlearn-readout").innerHTML = state.words;
        this.lab.querySelector(".lab-code pre")?.replaceChildren(state.code);
      }
      this.state = state;
      this.rows.forEach(({ row, show }, number) => {
        const { menu, place } = this.setting(state, number);
        row.hidden = !menu;
        if (menu) show(menu, place);
      });
      if (state === this.frames.states[0]) {
        this.remark.className = "aside";
        this.remark.textContent = this.frames.whole ? "" : LIMITS;
      }
    }

    /** @param {Control} control @param {number} number @returns {Row} */
    row({ name, kind }, number) {
      const words = element("span");
      const row = element("label", { className: `${kind} mixlearn-control-${name}` }, words);
      /** @param {(menu: Menu, place: number) => void} update @returns {Row} */
      const made = (update) => ({
        row,
        show: (menu, place) => {
          words.textContent = menu.label + (kind === "notebook" ? ": in the notebook only." : "");
          update(menu, place);
        },
      });
      if (kind === "slider") {
        const [slider, value] = [element("input", { type: "range" }), element("b")];
        slider.oninput = () => this.slide(number, slider.valueAsNumber);
        slider.onkeydown = (event) => {
          if (!STEPS[event.key]) return;
          event.preventDefault();
          this.step(number, STEPS[event.key]);
        };
        row.append(slider, value);
        return made(({ label, options }, place) => {
          Object.assign(slider, { max: options.length - 1, value: place, ariaLabel: label });
          slider.ariaValueText = value.textContent = options[place];
        });
      }
      if (kind === "choice") {
        const list = element("select");
        list.onchange = () => this.move(number, this.optionGroup(number, list.selectedIndex)[0]);
        row.append(list);
        let shown = /** @type {Menu | null} */ (null);
        return made((menu, place) => {
          if (menu !== shown) {
            const absent = (/** @type {number} */ at) => !this.optionGroup(number, at).length;
            const options = menu.options.map((text, at) =>
              element("option", { disabled: absent(at) }, text, absent(at) ? " (notebook)" : ""),
            );
            list.replaceChildren(...options);
          }
          shown = menu;
          list.selectedIndex = place;
        });
      }
      if (kind === "toggle") {
        const box = element("input", { type: "checkbox" });
        box.onchange = () => this.move(number, this.optionGroup(number, +box.checked)[0]);
        row.prepend(box);
        return made((_, place) => {
          box.checked = place === 1;
        });
      }
      if (kind === "notebook") return made(() => {});
      const button = element("button", { type: "button", onclick: () => this.resample(number) });
      return {
        row: button,
        show: ({ label }, place) => {
          button.textContent = `${label} (${place + 1})`;
        },
      };
    }

    /** The rows, with a fold for each of the lab's tabs. */
    layout() {
      const { controls, states } = this.frames;
      /** @param {(control: Control) => boolean} wanted */
      const rows = (wanted) => this.rows.filter((_, n) => wanted(controls[n])).map(({ row }) => row);
      const tabs = new Set(controls.filter(({ kind }) => kind !== "sample").map(({ tab }) => tab));
      const pages = [...tabs].map((title, number) => {
        const own = rows(({ kind, tab }) => kind !== "sample" && tab === title);
        const page = element("div", { className: "page" }, ...own);
        const fold = { name: this.lab.dataset.frames, open: number === 0 };
        return tabs.size > 1 ? element("details", fold, element("summary", {}, title), page) : page;
      });
      const reset = element("button", { type: "button" }, "Reset");
      reset.onclick = () => this.show(states[0]);
      const buttons = [...rows(({ kind }) => kind === "sample"), reset];
      return [...pages, element("div", { className: "buttons" }, ...buttons), this.remark];
    }
  }

  /** @param {string} packed Gzipped JSON, in base 64. @returns {Promise<Frames>} */
  const unpack = (packed) => {
    const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return new Response(stream).json();
  };

  for (const lab of document.querySelectorAll("section")) {
    // Until the frames are here there are no controls, so none can disagree with the picture.
    const button = element("button", { type: "button" }, "Load the controls");
    let loading = false;
    const load = async () => {
      if (loading) return;
      loading = true;
      button.textContent = "Loading the controls…";
      try {
        const frames = await unpack((await loadData(lab.dataset.frames ?? "")).frames ?? "");
        const focused = document.activeElement === button;
        new Player(lab, frames);
        /** @type {HTMLElement | null} */
        const first = lab.querySelector(".controls :is(summary, label:not([hidden]) > :enabled)");
        if (focused) first?.focus();
        nearby.disconnect();
      } catch (error) {
        button.textContent = `The controls did not load (${error}). Try again.`;
        loading = false;
      }
    };
    const nearby = new IntersectionObserver(
      (seen) => seen.some(({ isIntersecting }) => isIntersecting) && load(),
      { rootMargin: "150px" },
    );
    button.onclick = button.onfocus = load;
    lab.querySelector(".controls")?.append(button);
    nearby.observe(lab);
  }
}
