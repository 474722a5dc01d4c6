/** Memory that JavaScript and the addon share, so that a small ioctl on Linux copies nothing. */
import { addon, ifShareable } from './addon.js';

export class IoctlPage {
  static readonly MAX_ARGUMENT = 512;
  static #shared: IoctlPage | undefined;

  readonly view = new DataView(addon().ioctlPage());
  /** The argument's last byte is just before this, where a guard page starts. */
  readonly end = this.view.byteLength;
  /** A getter in one call's argument may make another call. That one must keep off the page. */
  isBusy = false;
  readonly #words = new Int32Array(this.view.buffer);
  readonly #call = addon().ioctlInPage;

  static get shared(): IoctlPage | undefined {
    return (IoctlPage.#shared ??= ifShareable(() => new IoctlPage()));
  }

  clear(size: number): void {
    const words = this.#words;
    for (let i = (this.end - size) >> 2; i < this.end >> 2; i++) words[i] = 0;
  }

  call(file: number, request: number, size: number): number {
    const words = this.#words;
    words[0] = file;
    words[1] = request;
    words[2] = size;
    this.#call();
    return words[3] ?? 0;
  }
}
