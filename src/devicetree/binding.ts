/** The names in devicetree/bindings. */
export const COMPATIBLE = {
  bank: 'pioctl,register-bank',
  pio: 'pioctl,avalon-pio',
  axiGpio: 'pioctl,axi-gpio',
  stockPio: 'altr,pio-1.0',
} as const;

export const PROPERTY = {
  widths: 'pioctl,access-widths',
  allowMmap: 'pioctl,allow-mmap',
  mode: 'pioctl,port-mode',
  resetValue: 'pioctl,reset-value',
  setClear: 'pioctl,set-clear',
  edge: 'pioctl,edge-capture',
  bitClearing: 'pioctl,bit-clearing',
  irq: 'pioctl,irq-type',
} as const;
