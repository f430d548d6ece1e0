/* The search among addresses, streets and hydrants. It disregards case, accents, leading zeros and the order of words. */
function indexPlaces(located) {
  "use strict";
  const { addresses, streets, hydrants } = located;
  const COST = { whole: 0, start: 10, inside: 30, wordLeftOver: 1 };
  const PLAIN_LETTERS = { ø: "o", æ: "a", ß: "ss" };
  const isNumber = (word) => word[0] <= "9";
  const withoutZeros = (word) => (word[0] === "0" ? word.replace(/^0+(?=.)/, "") : word);
  const spelling = (text) => text.normalize("NFC").toLowerCase().trim();
  const wordsOf = (text) => text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "")
    .replace(/[øæß]/g, (letter) => PLAIN_LETTERS[letter]).match(/\d+|\p{L}+/gu) ?? [];

  // Of equally good matches, the one from an earlier group comes first.
  const groups = [
    [streets, "name"], [addresses, "name"], [hydrants, "id"], [hydrants, "address"],
  ];
  const entries = groups.flatMap(([places, key], group) => places.filter((place) => place[key]).map((place) => {
    const words = wordsOf(place[key]);
    const order = words.map((word) => (isNumber(word) ? word.padStart(12, "0") : word)).join(" ");
    return { place, group, words, order, spelt: spelling(place[key]) };
  }));

  function wordCost(wanted, word) {
    if (withoutZeros(word) === withoutZeros(wanted)) return COST.whole;
    if (word.startsWith(wanted) || withoutZeros(word).startsWith(wanted)) return COST.start;
    return wanted.length > 2 && !isNumber(wanted) && word.includes(wanted) ? COST.inside : Infinity;
  }

  /* How badly an entry's words fit those wanted, each of which needs a word of its own. */
  function entryCost(wanted, words) {
    const taken = [];
    let total = (words.length - wanted.length) * COST.wordLeftOver;
    for (const one of wanted) {
      let least = Infinity;
      let best = -1;
      for (let index = 0; index < words.length; index++) {
        const cost = taken.includes(index) ? Infinity : wordCost(one, words[index]);
        if (cost < least) [least, best] = [cost, index];
      }
      if (best < 0) return Infinity;
      taken.push(best);
      total += least;
    }
    return total;
  }

  function ranked(wanted, spelt, among) {
    const longestFirst = [...wanted].sort((a, b) => b.length - a.length);
    const matches = [];
    for (const entry of among) {
      const cost = entry.spelt === spelt ? -1 : wanted.length ? entryCost(longestFirst, entry.words) : Infinity;
      if (cost < Infinity) matches.push({ entry, cost });
    }
    return matches.sort(({ cost, entry: a }, { cost: otherCost, entry: b }) =>
      cost - otherCost || a.group - b.group || (a.order < b.order ? -1 : +(a.order > b.order)));
  }

  /* Gives the places found, best first. `certain` is the one place that the text can only mean, if there is one.
     `lacksNumber` tells that the house number was not found, and that the places match the rest of the text. */
  return function find(text) {
    const wanted = wordsOf(text);
    const placesOf = (matches) => [...new Set(matches.map(({ entry }) => entry.place))];
    const matches = ranked(wanted, spelling(text), entries);
    if (!matches.length) {
      const streetName = wanted.filter((word) => !isNumber(word) && word.length > 1);
      const byAddress = entries.filter(({ group }) => groups[group][1] !== "id");
      const places = wanted.some(isNumber) ? placesOf(ranked(streetName, null, byAddress)) : [];
      return { places, lacksNumber: places.length > 0 };
    }
    const [first, second] = matches;
    const numbers = first.entry.words.map(withoutZeros);
    const hasNumbers = wanted.filter(isNumber).every((number) => numbers.includes(withoutZeros(number)));
    const hasRival = second?.cost === first.cost && second.entry.group === first.entry.group;
    const places = placesOf(matches);
    const isCertain = first.cost <= COST.whole ? !hasRival : places.length === 1 && hasNumbers;
    return { places, certain: isCertain ? places[0] : null };
  };
}
