// An exercise's form shows the first of its ready-made replies that fits the answer.
"use strict";

{
  const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
  const THOUSANDS = /^\s*[+−-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?\s*$/;

  /** @param {string} text A number, a fraction or a percentage. Anything else gives NaN. */
  const read = (text) => {
    const plain = THOUSANDS.test(text) ? text.replaceAll(",", "") : text;
    const parts = plain.replaceAll("−", "-").replace("%", "/100").split("/");
    if (parts.length > 2 || !parts.every((part) => NUMBER.test(part.trim()))) return Number.NaN;
    return Number(parts[0]) / Number(parts[1] ?? 1);
  };

  for (const form of document.querySelectorAll("form")) {
    const reply = /** @type {HTMLElement} */ (form.querySelector(".reply"));
    form.oninput = () => reply.replaceChildren();
    form.onsubmit = (event) => {
      event.preventDefault();
      const choice = new FormData(form).get("choice");
      const numbers = [...form.querySelectorAll("input")].map((box) => read(box.value));
      const fitting = [...form.querySelectorAll("template")].find(({ dataset }) => {
        if (!dataset.range) return dataset.choice === choice;
        /** @type {[number[], number[]]} */
        const [low, high] = JSON.parse(dataset.range);
        return numbers.every((number, place) => low[place] <= number && number <= high[place]);
      });
      reply.replaceChildren(
        fitting?.content.cloneNode(true) ?? "Write a plain number, such as 0.25, 2.5e-3 or 1/4.",
      );
    };
  }
}
