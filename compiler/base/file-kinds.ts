/** A file named as JavaScript or TypeScript keeps that language's meaning, even where it is compiled. */
export function isDialect(filename: string): boolean {
  return !/\.[cm]?[jt]s$/.test(filename);
}

export function isTypeScript(filename: string): boolean {
  return /\.[cm]?ts$/.test(filename);
}
