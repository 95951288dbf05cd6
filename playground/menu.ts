// The menu of examples, which also keeps the visitor's own program between visits.

/** From examples/, put here by the build. */
declare const EXAMPLES: { group: string; name: string; source: string }[];

const FIRST = "zombie";
const OWN = "your program";
const LINKED = "from a link";
const STORAGE_KEY = "ame-playground-1";

export class ExampleMenu {
  private readonly texts = new Map(EXAMPLES.map(({ name, source }) => [name, source]));
  private readonly own = new Option(OWN);

  constructor(
    private readonly select: HTMLSelectElement,
    onChoose: (source: string) => void,
  ) {
    select.append(this.own);
    for (const label of new Set(EXAMPLES.map(({ group }) => group))) {
      const group = select.appendChild(Object.assign(document.createElement("optgroup"), { label }));
      group.append(...EXAMPLES.filter((example) => example.group === label).map(({ name }) => new Option(name)));
    }
    const saved = withStorage((storage) => storage.getItem(STORAGE_KEY));
    if (saved) this.texts.set(OWN, saved);
    this.own.disabled = !saved;
    select.value = saved ? OWN : FIRST;
    select.addEventListener("change", () => onChoose(this.text));
  }

  get text(): string {
    return this.texts.get(this.select.value)!;
  }

  get isLinked(): boolean {
    return this.select.value === LINKED;
  }

  /** Chooses a program that came in a link. It does not take the place of the visitor's own. */
  offer(source: string): void {
    if (!this.texts.has(LINKED)) this.own.after(new Option(LINKED));
    this.texts.set(LINKED, source);
    this.select.value = LINKED;
  }

  /** An example that has been edited becomes the visitor's own program. */
  noteText(text: string): void {
    if (text === this.text) return;
    this.texts.set(OWN, text);
    this.own.disabled = false;
    this.select.value = OWN;
    withStorage((storage) => storage.setItem(STORAGE_KEY, text));
  }
}

/** A browser may refuse storage, and the page works without it. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}
