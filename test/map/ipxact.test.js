const { loadMap } = require('pioctl');
const { scratchFolder } = require('../support/scratch');
const { badInput } = require('./helpers');

const file = scratchFolder();

test('a folder to search for definitions that is not there is bad input', () => {
  const path = file(
    'component.xml',
    `<component>
      <typeDefinitions>
        <externalTypeDefinitions><name>types</name></externalTypeDefinitions>
      </typeDefinitions>
      <memoryMaps><memoryMap>
        <memoryMapDefinitionRef typeDefinitions="types">main</memoryMapDefinitionRef>
      </memoryMap></memoryMaps>
    </component>`,
  );
  expect(() => loadMap(path, { search: [file('missing')] })).toThrow(
    badInput(/component\.xml: .*missing/),
  );
});
