/** The first run was a fork, and new processes do not bear it out. All that was concluded from it is void. */
export class ForksMislead extends Error {}
