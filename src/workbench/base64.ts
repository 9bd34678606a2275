// Bytes as letters, digits, `-` and `_`, which need no escaping in a URL or a page.

/** Newer browsers have it. */
const native = Uint8Array as { fromBase64?(text: string, options: object): Uint8Array<ArrayBuffer> };

export function toBase64(bytes: Uint8Array): string {
  let binary = '';
  for (let at = 0; at < bytes.length; at += 0x4000)
    binary += String.fromCharCode(...bytes.subarray(at, at + 0x4000));
  return btoa(binary).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/** What cannot be decoded gives no bytes. */
export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const whole = text.slice(0, text.length - Number(text.length % 4 === 1));
  if (/[^\w-]/.test(whole)) return new Uint8Array();
  if (native.fromBase64) return native.fromBase64(whole, { alphabet: 'base64url' });
  const binary = atob(whole.replaceAll('-', '+').replaceAll('_', '/'));
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}
