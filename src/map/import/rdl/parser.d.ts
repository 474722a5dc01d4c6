/** The build makes parser.js from grammar.peggy. */

export interface Failure extends Error {
  readonly location: { readonly start: { readonly offset: number } };
  readonly expected: readonly { readonly text?: string; readonly description?: string }[];
}

export function parse(text: string, options: { startRule: 'File' | 'Formula' }): unknown;
