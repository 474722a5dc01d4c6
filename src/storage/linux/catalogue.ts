/** From linux/fs.h, linux/hdreg.h and linux/cdrom.h. Each is exported under its C name. */
import { defineIoctl } from '../../ioctl/define.js';
import * as c from '../../ioctl/layout.js';
import { encodeLinux } from '../../ioctl/request-number.js';

export const hdGeometry = c.struct({
  heads: c.u8,
  sectors: c.u8,
  cylinders: c.u16,
  start: c.usize,
});

/** Its number has the size of a `size_t`, though it gives 64 bits everywhere. */
export const BLKGETSIZE64 = defineIoctl({
  name: 'BLKGETSIZE64',
  direction: 'read',
  layout: c.u64,
  linux: encodeLinux({ direction: 'read', type: 0x12, number: 114, size: c.usize.size }),
});
export const BLKSSZGET = defineIoctl({
  name: 'BLKSSZGET',
  direction: 'read',
  layout: c.i32,
  linux: 0x1268,
});
export const BLKPBSZGET = defineIoctl({
  name: 'BLKPBSZGET',
  direction: 'read',
  layout: c.u32,
  linux: 0x127b,
});
export const BLKROGET = defineIoctl({
  name: 'BLKROGET',
  direction: 'read',
  layout: c.i32,
  linux: 0x125e,
});
export const BLKRRPART = defineIoctl({ name: 'BLKRRPART', direction: 'none', linux: 0x125f });
export const HDIO_GETGEO = defineIoctl({
  name: 'HDIO_GETGEO',
  direction: 'read',
  layout: hdGeometry,
  linux: 0x0301,
});
export const CDROMEJECT = defineIoctl({ name: 'CDROMEJECT', direction: 'none', linux: 0x5309 });
export const CDROMCLOSETRAY = defineIoctl({
  name: 'CDROMCLOSETRAY',
  direction: 'none',
  linux: 0x5319,
});
export const CDROM_LOCKDOOR = defineIoctl({
  name: 'CDROM_LOCKDOOR',
  direction: 'write',
  layout: c.u32,
  byValue: true,
  linux: 0x5329,
});
