// Hands a file to the user.

import type { Content } from '../../project';
import { baseName } from '../state';

const KEPT_MS = 60_000;

export function download(name: string, content: Content): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([content as BlobPart], { type: 'application/octet-stream' }));
  link.download = baseName(name);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEPT_MS);
}
