import type { Markup } from "../checker/report/html/markup.js";

export function element<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** The only way that HTML enters the page, so a program's text has always been escaped. */
export function show(id: string, markup: Markup): void {
  element(id).innerHTML = markup.text;
}

/** Calls `handle` with the data of the element that was clicked, inside `id`, among those that match `selector`. */
export function onPick(id: string, selector: string, handle: (data: DOMStringMap) => void): void {
  element(id).addEventListener("click", ({ target }) => {
    const picked = (target as Element).closest<HTMLElement>(selector);
    if (picked) handle(picked.dataset);
  });
}

/** Makes the page's tabs work, by pointer and by arrow key. */
export function connectTabs(): void {
  const tabs = [...document.querySelectorAll<HTMLElement>("[role=tab]")];
  const select = (chosen: HTMLElement): void => {
    for (const tab of tabs) {
      tab.ariaSelected = String(tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      element(tab.getAttribute("aria-controls")!).hidden = tab !== chosen;
    }
  };
  tabs.forEach((tab, index) => {
    tab.addEventListener("click", () => select(tab));
    tab.addEventListener("keydown", ({ key }) => {
      if (key !== "ArrowLeft" && key !== "ArrowRight") return;
      const next = tabs.at((index + (key === "ArrowLeft" ? -1 : 1)) % tabs.length)!;
      select(next);
      next.focus();
    });
  });
}
