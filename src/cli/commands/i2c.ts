import { scanI2c } from '../../bank/i2c/scan.js';
import { parseBus } from '../../bank/i2c/target.js';
import { hex } from '../../numbers.js';
import type { Prepare } from '../command.js';

export const scan: Prepare = (call, session) => {
  const bus = parseBus(call.args[0] ?? '');
  return {
    run() {
      const found = scanI2c(bus).map(({ address, owned }) => ({ address: hex(address, 8), owned }));
      if (call.flag('json')) session.printJson(found);
      else if (found.length === 0) session.warn(`nothing answers on I2C bus ${bus}`);
      else
        session.print(
          found.map(({ address, owned }) =>
            owned ? `${address}  owned by a kernel driver` : address,
          ),
        );
    },
  };
};
