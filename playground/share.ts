// A program in a link: `#v1.` and its text, deflated and in base64url. A fragment is never sent to a server.

const PREFIX = "#v1.";
/** A short link can inflate to more than a page can hold. */
const MAX_BYTES = 1 << 20;

export async function linkTo(source: string, page: string): Promise<string> {
  const stream = new Blob([source]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return new URL(PREFIX + text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""), page).href;
}

/** Undefined if the fragment is not that of a link to a program. Rejects if it is damaged. */
export async function programIn(fragment: string): Promise<string | undefined> {
  if (!/^#v\d+\./.test(fragment)) return undefined;
  if (!fragment.startsWith(PREFIX)) throw new Error("The link is from a later version.");
  const text = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      if ((size += chunk.length) > MAX_BYTES) throw new Error("The program is too large.");
      controller.enqueue(chunk);
    },
  });
  const stream = new Blob([Uint8Array.from(text, (character) => character.charCodeAt(0))]).stream();
  const source = await new Response(stream.pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded)).text();
  // The editor keeps only line feeds, and would take the difference for an edit.
  return source.replace(/\r\n?/g, "\n");
}
