// Packs the VS Code extension: `npm run extension [FILE]`. It carries the built command, so it needs no other install.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { zipSync } from 'fflate';
import { importSource } from './import-source.js';
import { licencesOf } from './licences.js';

const [output = 'smplab.vsix'] = process.argv.slice(2);
const { JSON_FILES, README } = await importSource('editor/vscode/manifest.ts');
const { name, displayName, publisher, version, description, engines } = JSON_FILES['package.json'];

const { outputFiles, metafile } = await build({
  entryPoints: ['src/editor/vscode/extension.ts'],
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
  minify: true,
  metafile: true,
  write: false,
});

const carried = ['dist', 'asm', 'kernel']
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
  .filter((path) => statSync(path).isFile() && !/^dist.(workbench|library|index)/.test(path))
  .map((path) => [`smplab/${path.replaceAll('\\', '/')}`, readFileSync(path)]);

const files = [
  ...Object.entries(JSON_FILES).map(([file, value]) => [file, JSON.stringify(value, null, 2)]),
  ['extension.cjs', outputFiles[0].contents],
  ['README.md', README],
  ['LICENSE.txt', readFileSync('LICENSE')],
  ['THIRD-PARTY-LICENSES.txt', licencesOf(Object.keys(metafile.inputs))],
  ['smplab/package.json', '{ "type": "module" }'],
  ...carried,
].map(([path, content]) => [`extension/${path}`, content]);

// A .vsix is a zip with these two files of XML beside the extension.
const endings = new Set(['vsixmanifest', ...files.map(([path]) => path.split('.').at(-1))]);
const contentTypes = `<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
${[...endings].map((ending) => `  <Default Extension=".${ending}" ContentType="application/octet-stream"/>`).join('\n')}
</Types>
`;
const vsixManifest = `<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${name}" Version="${version}" Publisher="${publisher}"/>
    <DisplayName>${displayName}</DisplayName>
    <Description xml:space="preserve">${description}</Description>
    <Properties><Property Id="Microsoft.VisualStudio.Code.Engine" Value="${engines.vscode}"/></Properties>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/>
    <Asset Type="Microsoft.VisualStudio.Services.Content.Details" Path="extension/README.md" Addressable="true"/>
  </Assets>
</PackageManifest>
`;

const all = [['[Content_Types].xml', contentTypes], ['extension.vsixmanifest', vsixManifest], ...files];
writeFileSync(
  output,
  zipSync(Object.fromEntries(all.map(([path, content]) => [path, Buffer.from(content)]))),
);
console.error(`wrote ${output}; install it with: code --install-extension ${output}`);
