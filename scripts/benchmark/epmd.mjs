import { once } from 'node:events';
import { createServer } from 'node:net';
import { execa } from 'execa';

/** Runs `work` with the environment for an epmd of its own, on loopback. OTP's compile server would leave one running. */
export async function withEpmd(work) {
  const placeholder = createServer().listen(0, '127.0.0.1');
  await once(placeholder, 'listening');
  const env = {
    ERL_EPMD_ADDRESS: '127.0.0.1',
    ERL_EPMD_PORT: String(placeholder.address().port),
    ERL_AFLAGS: '-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}',
  };
  await once(placeholder.close(), 'close');
  const epmd = execa('epmd', { env, reject: false });
  try {
    return await work(env);
  } finally {
    epmd.kill();
    await epmd;
  }
}
