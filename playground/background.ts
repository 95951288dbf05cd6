import type { Answers, Reply, Request } from "./protocol.js";

export class Stopped extends Error {}

/** A Web Worker that does one job at a time, and can be stopped whatever the program in it is doing. */
export class Background {
  private worker?: Worker;
  private abandon?: (reason: Error) => void;

  /** Stops the job before, if that is still running. */
  ask<Job extends keyof Answers>(request: Request<Job>): Promise<Answers[Job]> {
    if (this.abandon) this.stop();
    const worker = (this.worker ??= new Worker("worker.js", { type: "module" }));
    const channel = new MessageChannel();
    return new Promise((resolve, reject) => {
      this.abandon = reject;
      worker.onerror = ({ message }) => this.stop(new Error(message ?? "The worker could not be started."));
      channel.port1.onmessage = ({ data }: MessageEvent<Reply>) => {
        if (this.abandon === reject) this.abandon = undefined;
        channel.port1.close();
        if ("answer" in data) resolve(data.answer as Answers[Job]);
        else reject(new Error(data.failure));
      };
      worker.postMessage(request, [channel.port2]);
    });
  }

  stop(reason: Error = new Stopped()): void {
    this.worker?.terminate();
    this.abandon?.(reason);
    this.worker = this.abandon = undefined;
  }
}
