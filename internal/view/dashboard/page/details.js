// Fetches what the state leaves out about the block on show.

/**
 * Returns the function to call with each state. It fetches view/ROUTE/SLOT whenever that may have changed, and hands it to use.
 * Complete may add to the answer what takes another request.
 */
export function followBlock(page, route, use, complete = answer => answer) {
  let wanted = '';
  return async () => {
    const row = page.block, asked = row ? JSON.stringify(row) : '';
    if (asked === wanted) return;
    wanted = asked;
    const answer = row && await page.get(`view/${route}/${row.slot}`).then(complete).catch(() => null);
    if (asked !== wanted) return;
    // Samples and groups come in without changing the row, so an open block is fetched again.
    if (!answer?.settled || answer.changing) wanted = '';
    if (answer) use(answer);
  };
}

/** Returns a function that gives a block its square, if it has one. That is fetched once for each shape. */
export function withSquare(page) {
  let shape = '', square = null;
  return async block => {
    if (!block.width) return block;
    const current = JSON.stringify(page.state.report.tree);
    if (shape !== current) [shape, square] = [current, page.get('view/square')];
    try {
      return {...block, square: await square};
    } catch (error) {
      shape = '';
      throw error;
    }
  };
}
