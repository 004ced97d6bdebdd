import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { parseTrace } from '../../bench/src/trace/read-trace.js';

function requests(content) {
  const { keys, sizes } = parseTrace(Buffer.from(content), 99);
  return Array.from(keys, (key, index) => `${key}:${sizes[index]}`).join(' ');
}

const PLAIN = 'café,100\nb,2048\ncafé,100\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['commas', PLAIN],
  ['tabs', PLAIN.replaceAll(',', '\t')],
  ['semicolons', PLAIN.replaceAll(',', ';')],
  ['a declared separator', `sep=|\n${PLAIN.replaceAll(',', '|')}`],
  ['CRLF', PLAIN.replaceAll('\n', '\r\n')],
  ['CR', PLAIN.replaceAll('\n', '\r')],
  ['a byte-order mark', `\uFEFF${PLAIN}`],
  ['UTF-16LE', utf16(`\uFEFF${PLAIN}`)],
  ['UTF-16BE', utf16(`\uFEFF${PLAIN}`).swap16()],
  ['UTF-16LE without a mark', utf16(PLAIN)],
  ['UTF-16BE without a mark', utf16(PLAIN).swap16()],
  ['a legacy code page', Buffer.from(PLAIN, 'latin1')],
  ['a header', `Key,Size (bytes)\n${PLAIN}`],
  ['a header that names only the size', `page,bytes\n${PLAIN}`],
  ['a title above the header', `Requests in May\n\nkey,size\n${PLAIN}`],
  ['Markdown fences', `\`\`\`csv\n${PLAIN}\`\`\`\n`],
  ['other columns, named', 'size,time,url\n100,1,café\n2048,2,b\n100,3,café'],
  ['blank lines, empty rows and padding', '\n café , 100,\n\n,,\n  \nb,2048\ncafé,100'],
  ['quotes', '"café","100"\n"b, ""the"" second",2048\ncafé,100'],
  ["units and a spreadsheet's numbers", 'café,1.00E+02\nb,2 KiB\ncafé,100.0'],
])('a trace with %s is read', (_, content) => {
  expect(requests(content)).toBe('0:100 1:2048 0:100');
});

test('a request without a size has the default one', () => {
  expect(requests('key\na\nb,\na\n')).toBe('0:99 1:99 0:99');
  expect(requests('a\nb,0\n')).toBe('0:99 1:0');
  expect(requests('key,time\na,1700\n')).toBe('0:99');
});

test('keys are text, compared exactly', () => {
  expect(requests('7\n007\nA\na\n__proto__\nkey\n7')).toBe('0:99 1:99 2:99 3:99 4:99 5:99 0:99');
  expect(requests('a,b\t1\na,c\t1')).toBe('0:1 1:1');
  expect(requests(Buffer.from('é\nè\né', 'latin1'))).toBe('0:99 1:99 0:99');
});

test.each([
  ['a,1\n\nb,big\n', /^line 3 \(b,big\) has a size that is not/],
  ['a,n/a\nb,1\n', /^line 1 \(a,n\/a\) has a size that is not/],
  ['a,1\r\nb,-5\r\n', /^line 2 .* size/],
  ['a;1.000\n', /^line 1 .* size/],
  ['a,1.5\n', /^line 1 .* size/],
  ['a,1GiB\n', /^line 1 .* over 256 MiB/],
  ['a,1\n,2\n', /^line 2 .* no key/],
  ['a,1\nb,2,3\n', /^line 2 .* too many columns/],
  ['a\n"b\n', /^line 2 .* closing quote/],
  ['a,1\nb,2\nTotal,3\n', /^line 3 .* total/],
  ['abc\nb\0\n', /^line 2 .* not text/s],
  ['key,size\n\n', /no requests/],
  ['', /no requests/],
])('%j is refused with its cause', (content, message) => {
  expect(() => requests(content)).toThrow(message);
});

test('a file that is no trace is refused with its cause', () => {
  expect(() => requests(gzipSync(PLAIN))).toThrow(/compressed/);
  expect(() => requests('x'.repeat(20_000))).toThrow(/^line 1 \(x{60}\.\.\.\) is over 16384 characters/);
});
