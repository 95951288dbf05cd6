import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, onTestFinished, test } from "vitest";
import { AME, ame, ENVIRONMENT, ROOT } from "../support/cli.js";

/** Starts the service on a free loopback port. */
async function serve(seats, flags) {
  const args = [AME, "run", "examples/booking/server.ame", ...flags, "--", "0", String(seats)];
  const server = spawn(process.execPath, args, { cwd: ROOT, env: ENVIRONMENT });
  onTestFinished(() => void server.kill());
  let errors = "";
  server.stderr.on("data", (text) => (errors += text));
  const [greeting] = await Promise.race([once(server.stdout, "data"), once(server, "close")]);
  const [origin] = /http:\S+/.exec(greeting) ?? expect.fail(errors);

  async function ask(method, path, signal) {
    const response = await fetch(origin + path, { method, signal });
    return { status: response.status, ...(await response.json()) };
  }
  const reaches = (state) => expect.poll(() => ask("GET", "/seats"), { timeout: 30_000 }).toMatchObject(state);
  return { ask, reaches, errors: () => errors };
}

describe.each([[[]], [["--mode", "optimistic", "--seed", "1"]]])("the booking service %j", (flags) => {
  test("sells each seat once, serves those who wait, and forgets those who leave", async () => {
    const { ask, reaches, errors } = await serve(10, flags);

    const rush = await Promise.all(Array.from({ length: 40 }, () => ask("POST", "/bookings?seats=2")));
    const sold = rush.filter(({ status }) => status === 201);
    expect(sold.flatMap(({ seats }) => seats).sort((a, b) => a - b)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
    expect(rush.filter(({ status }) => status === 409)).toHaveLength(35);
    expect(await ask("POST", "/bookings?wait=20")).toEqual({ status: 409, error: "not enough seats" });

    const leaving = new AbortController();
    const left = ask("POST", "/bookings?seats=1&wait=60000", leaving.signal).catch((error) => error.name);
    const party = ask("POST", "/bookings?seats=3&wait=60000");
    await reaches({ waiting: 2 });
    leaving.abort();
    expect(await left).toBe("AbortError");
    await reaches({ waiting: 1 });

    await ask("DELETE", `/bookings/${sold[0].id}`);
    expect(await ask("GET", "/seats")).toEqual({ status: 200, available: 2, waiting: 1 });
    await ask("DELETE", `/bookings/${sold[1].id}`);
    expect(await party).toMatchObject({ status: 201, seats: [...sold[0].seats, sold[1].seats[0]] });
    expect(await ask("GET", "/seats")).toEqual({ status: 200, available: 1, waiting: 0 });

    for (const query of ["seats=0", "seats=11", "seats=two", "wait=-1", "wait=soon"])
      expect(await ask("POST", `/bookings?${query}`)).toMatchObject({ status: 400 });
    expect(await ask("DELETE", `/bookings/${sold[0].id}`)).toMatchObject({ status: 404 });
    expect(await ask("GET", "/nowhere")).toMatchObject({ status: 404 });
    expect(errors()).toBe("");
  });
});

test("the booking service is clean under ame check", async () => {
  const { status, stdout, stderr } = await ame("check", "examples/booking");
  expect([status, stdout + stderr]).toEqual([0, "2 files: 0 errors, 0 warnings, separated\n"]);
});
