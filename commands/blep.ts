import { option, slash } from 'guildhand'

const ANIMALS = {
  animal_dog: { grown: '🐕', baby: '🐶' },
  animal_cat: { grown: '🐈', baby: '🐱' },
  animal_penguin: { grown: '🐧', baby: '🐣' },
}

// The names and choices are those of the example in Discord's documentation.
export default slash({
  name: 'blep',
  description: 'Get a blep from an adorable animal',
  options: {
    animal: option.string({
      description: 'Which animal',
      required: true,
      choices: [
        { name: 'Dog', value: 'animal_dog' },
        { name: 'Cat', value: 'animal_cat' },
        { name: 'Penguin', value: 'animal_penguin' },
      ],
    }),
    only_smol: option.boolean({ description: 'Baby animals only' }),
  },
  run(_ctx, { animal, only_smol }) {
    const { grown, baby } = ANIMALS[animal]
    const name = animal.replace('animal_', '')
    return only_smol ? `${baby} A smol ${name} bleps at you.` : `${grown} A ${name} bleps at you.`
  },
})
