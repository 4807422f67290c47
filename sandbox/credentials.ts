/** Not secret: the sandbox listens on loopback only, and its money is not real. */
export const CREDENTIALS = {
  user: 'sandbox',
  password: 'sand-1-box',
  eventSecret: `whsec_${Buffer.from('the sandbox signs its events so').toString('base64')}`,
};
