import { gunzipSync } from 'node:zlib';
import { type Host, readText } from './host.js';

/** Says whether an option is built in; or is undefined, where the kernel's configuration is not to be had. */
export function kernelConfig(host: Host): ((option: string) => boolean) | undefined {
  const zipped = host.read('/proc/config.gz');
  const text = zipped
    ? gunzipSync(zipped)
    : host.read(`/boot/config-${readText('/proc/sys/kernel/osrelease', host) ?? ''}`);
  return text && ((option) => text.includes(`\nCONFIG_${option}=y`));
}
