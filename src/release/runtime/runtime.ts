import type { Provenance } from '../layout/provenance.js';
import type { Release } from '../layout/read.js';

/**
 * A finished OTP release for one target, with its headers and how it was built. It is all that the project's build and
 * packaging need of OTP, and they only read it.
 */
export interface Runtime extends Release {
  provenance: Provenance;
  /** Changes whenever its files or its provenance do. A folder that the user names has none. */
  digest?: string;
}
