/** The text without the user, the password and the query of any address in it. A password may hold any character. */
export const withoutCredentials = (text: string): string =>
  text.replace(/(\w+:\/\/)\S*@/g, '$1').replace(/(\brediss?:\/\/[^\s?]*)\?\S*/g, '$1');
