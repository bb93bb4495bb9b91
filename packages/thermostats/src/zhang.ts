/** Where the middle scheme, and its global and local baths, are from. */
export const ZHANG_2019 = "Zhang, Liu, Yan, Tuckerman & Liu, J. Phys. Chem. A 123, 6056 (2019)";
