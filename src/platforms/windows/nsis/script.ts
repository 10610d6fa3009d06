import { installLines, placeLines, removeLines } from './files.js';
import type { Product } from './product.js';
import { attributeString, escapeText } from './quote.js';
import { addServiceLines, removeServiceLines, stopEpmdLines } from './services.js';

/** Files in makensis's folder that the script is to use. */
export interface Extras {
  icon: boolean;
  signed: boolean;
  /** The DLL that redistributable.exe provides. */
  redistributable?: string;
}

/** A version resource holds four 16-bit numbers. */
export function numericVersion(version: string): string {
  const numbers = (/^[\d.]*/.exec(version)?.[0] ?? '').split('.');
  return [0, 1, 2, 3].map((index) => Math.min(Number(numbers[index] ?? 0), 65535)).join('.');
}

function attributes({ name, title, version, summary, publisher }: Product, { signed }: Extras): string[] {
  const keys = {
    ProductName: name,
    ProductVersion: version,
    FileVersion: version,
    FileDescription: summary,
    CompanyName: publisher,
    LegalCopyright: '',
  };
  return [
    `Name "${escapeText(title)}"`,
    'OutFile installer.exe',
    `InstallDir "\${NO_FOLDER}\\${escapeText(name)}"`,
    `VIProductVersion ${numericVersion(version)}`,
    ...Object.entries(keys).map(([key, value]) => `VIAddVersionKey ${key} ${attributeString(value)}`),
    ...(signed ? ['!finalize', '!uninstfinalize'].map((step) => `${step} 'sh sign.sh "%1"' = 0`) : []),
  ];
}

/** product.nsh. User text is only ever written straight into a command, since each pass through a define would expand it again. */
export function productScript(product: Product, extras: Extras): string {
  const { architecture, runtime, members, documentation, services } = product;
  const defines = {
    BITS: architecture.bits,
    VERSION: product.version,
    ERTS_VERSION: product.ertsVersion,
    EMULATOR: product.emulator,
    KILOBYTES: product.kilobytes,
    RUNTIME: runtime !== undefined,
    FLAVOUR: runtime?.flavour,
    SHELL: runtime?.shell,
    DOCUMENTATION: documentation.length > 0,
    CONFIG_FILES: members.some(({ config }) => config),
    PRIVATE_FILES: members.some((member) => member.private),
    SERVICES: services.length > 0,
    REDISTRIBUTABLE: extras.redistributable,
    MUI_ICON: extras.icon && 'icon.ico',
    MUI_UNICON: extras.icon && 'icon.ico',
  };
  const texts = { Product: product.name, Title: product.title, Publisher: product.publisher };
  const macros = {
    ProductAttributes: attributes(product, extras),
    ProductTexts: Object.entries(texts).map(([name, text]) => `StrCpy $${name} "${escapeText(text)}"`),
    InstallFiles: installLines(members),
    InstallDocumentation: installLines(documentation),
    PlaceFiles: placeLines([...members, ...documentation], product.created),
    RemoveFiles: removeLines([...members, ...documentation], product.created),
    AddServices: addServiceLines(services),
    RemoveServices: removeServiceLines(services),
    StopServiceEpmds: stopEpmdLines(services),
  };
  return [
    `Target ${architecture.stub}`,
    'SetCompressor /SOLID lzma',
    ...Object.entries(defines).flatMap(([name, value]) => (value ? [`!define ${name} "${value}"`] : [])),
    ...Object.entries(macros).flatMap(([name, lines]) => [`!macro ${name}`, ...lines, '!macroend']),
    '',
  ].join('\n');
}
