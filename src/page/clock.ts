/** The server's clock, as near as its answers tell it. */

const ourSeconds = (): number => performance.now() / 1000;

/** From our clock to the server's. */
let offset: number | undefined;

/** With no answer yet, nothing is late. */
export const serverSeconds = (): number => ourSeconds() + (offset ?? Infinity);

/**
 * The server read its clock at some time between the call and its answer. The offset moves only as
 * far as that demands, so an answer that a busy page takes up late does not put the clock back.
 */
export async function settingClock<T extends { seconds: number }>(
  ask: () => Promise<T>,
): Promise<T> {
  const askedAt = ourSeconds();
  const answer = await ask();
  const [least, most] = [answer.seconds - ourSeconds(), answer.seconds - askedAt];
  offset = Math.min(Math.max(offset ?? least, least), most);
  return answer;
}
