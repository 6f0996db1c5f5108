/** The decorators that are found by name: Post → PostDecorator. */
export const decorators = [];
