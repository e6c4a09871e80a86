// Fetches what the state leaves out about the block on show.

/** Returns the function to call with each state. It fetches view/ROUTE/SLOT whenever that may have changed, and hands it to use. */
export function followBlock(page, route, use) {
  let wanted = '';
  return async () => {
    const row = page.block, asked = row ? JSON.stringify(row) : '';
    if (asked === wanted) return;
    wanted = asked;
    const answer = row && await page.get(`view/${route}/${row.slot}`).catch(() => null);
    if (asked !== wanted) return;
    // Samples and groups come in without changing the row, so an open block is fetched again.
    if (!answer?.settled) wanted = '';
    if (answer) use(answer);
  };
}
