"use strict";
// The Run menu's "Run All" selects a lesson's last cell, which ends with this link.
{
  const notebook = document.currentScript?.closest(".jp-Notebook");
  const links = [...(notebook?.querySelectorAll(".jp-Cell.jp-mod-active a") ?? [])];
  if (links.at(-1)?.textContent === "Back to the top") {
    // JupyterLab's own jump may still be under way.
    const scroller = notebook?.querySelector(".jp-WindowedPanel-outer");
    setTimeout(() => scroller?.scrollTo(0, 0), 400);
  }
}
