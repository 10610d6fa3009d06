import type { Tool } from '../../../system/exec/tools.js';

/** An emulated computer that Debian has a kernel for. */
export interface Machine {
  /** The built-in target whose packages it takes. */
  target: string;
  qemu: Tool;
  flags: string[];
  /** Debian's package that depends on the current kernel. */
  kernel: string;
  console: string;
  /** QEMU's name for a disk on it. */
  disk: string;
}

export const machines: Machine[] = [
  {
    target: 'x86_64',
    qemu: { name: 'qemu-system-x86_64', packages: ['qemu-system-x86'] },
    flags: ['-machine', 'q35', '-vga', 'none'],
    kernel: 'linux-image-cloud-amd64',
    console: 'ttyS0',
    disk: 'virtio-blk-pci',
  },
  {
    target: 'aarch64',
    qemu: { name: 'qemu-system-aarch64', packages: ['qemu-system-arm'] },
    // It has no pointer authentication, which is slow to emulate.
    flags: ['-machine', 'virt', '-cpu', 'cortex-a57'],
    kernel: 'linux-image-cloud-arm64',
    console: 'ttyAMA0',
    disk: 'virtio-blk-pci',
  },
  {
    target: 's390x',
    qemu: { name: 'qemu-system-s390x', packages: ['qemu-system-s390x'] },
    flags: ['-machine', 's390-ccw-virtio'],
    kernel: 'linux-image-s390x',
    console: 'ttysclp0',
    disk: 'virtio-blk-ccw',
  },
];
