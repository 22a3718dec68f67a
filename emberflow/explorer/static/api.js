// Requests to the server. An answer that has `error` is a refusal in words; nothing is thrown.
// One that is `passing` says nothing of the design, and may go if it is asked again.

const PROGRESS_EVERY = 400; // ms
const GONE = "The server does not answer. Start emberflow explore again, and open the address that it prints.";

export async function ask(name, order = {}, options = {}) {
  try {
    const headers = { "Content-Type": "application/json" };
    const response = await fetch(`api/${name}`, { method: "POST", headers, body: JSON.stringify(order), ...options });
    return { passing: !response.ok, ...(await response.json()) };
  } catch {
    return { error: GONE, passing: true };
  }
}

/** A solve that may take long. `told` hears of its progress, in words and as steps done of a total. */
export function startJob(name, order, told = () => {}) {
  const job = crypto.randomUUID();
  let ended = false;
  async function follow() {
    const { progress } = await ask("progress", { job });
    if (ended) return;
    if (progress) told(...progress);
    timer = setTimeout(follow, PROGRESS_EVERY);
  }
  let timer = setTimeout(follow, PROGRESS_EVERY);
  const answer = ask(name, { ...order, job }).finally(() => {
    ended = true;
    clearTimeout(timer);
  });
  return { answer, stop: () => ask("stop", { job }, { keepalive: true }) };
}
