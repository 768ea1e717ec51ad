import { option, slash } from 'guildhand'

const GREETINGS: Record<string, (age?: number) => string> = {
  'zh-CN': (age) => (age === undefined ? '生日快乐！' : `${age} 岁生日快乐！`),
  el: (age) => (age === undefined ? 'Χρόνια πολλά!' : `Χρόνια πολλά για τα ${age} σου!`),
}

function inEnglish(age?: number): string {
  return age === undefined ? 'Happy birthday!' : `Happy birthday! ${age} today!`
}

// The names and their translations are those of the example in Discord's documentation.
export default slash({
  name: 'birthday',
  name_localizations: { 'zh-CN': '生日', el: 'γενέθλια' },
  description: 'Wish a friend a happy birthday',
  description_localizations: { 'zh-CN': '祝你朋友生日快乐' },
  options: {
    age: option.integer({
      name_localizations: { 'zh-CN': '岁数' },
      description: "Your friend's age",
      description_localizations: { 'zh-CN': '你朋友的岁数' },
      min_value: 1,
      max_value: 150,
    }),
  },
  run: (ctx, { age }) => `🎂 ${(GREETINGS[ctx.locale] ?? inEnglish)(age)}`,
})
