/** Chromium's DevTools pipe: JSON messages, each ended by a NUL, on descriptors 3 and 4. */

import type { Readable, Writable } from 'node:stream';
import type { Child } from './child';

interface Message {
  readonly id?: number;
  readonly method?: string;
  readonly result?: unknown;
  readonly error?: unknown;
}

export class DevTools {
  private readonly waiting = new Map<number, (reply: Message) => void>();
  private lastId = 0;
  /** Why no more calls can succeed. */
  private failure?: string;

  constructor(private readonly browser: Child) {
    let rest = '';
    (browser.process.stdio[4] as Readable).setEncoding('utf8').on('data', (chunk: string) => {
      const texts = (rest + chunk).split('\0');
      rest = texts.pop() ?? '';
      for (const text of texts) this.receive(JSON.parse(text));
    });
    void browser.ending.then((ending) => this.fail(`the browser ended with ${ending}`));
  }

  async call<T>(method: string, params: object = {}, sessionId?: string): Promise<T> {
    if (this.failure) throw new Error(this.failure);
    const id = this.send(method, params, sessionId);
    const { result, error } = await new Promise<Message>((done) => this.waiting.set(id, done));
    if (error) throw new Error(`${method}: ${JSON.stringify(error)}`);
    return result as T;
  }

  /** For a call that may get no reply. */
  send(method: string, params: object = {}, sessionId?: string): number {
    const id = ++this.lastId;
    const input = this.browser.process.stdio[3] as Writable;
    input.write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
    return id;
  }

  private receive(message: Message): void {
    if (message.method === 'Target.targetCrashed') this.fail(JSON.stringify(message));
    if (message.id === undefined) return;
    this.waiting.get(message.id)?.(message);
    this.waiting.delete(message.id);
  }

  private fail(reason: string): void {
    this.failure ??= reason;
    for (const done of this.waiting.values()) done({ error: reason });
  }
}
