export const OMELYAN_2008 = {
  source: "Omelyan 2008",
  citations: ["Omelyan, Phys. Rev. E 78, 026702 (2008)"],
};

export const ZHANG_2019 = {
  source: "Zhang 2019",
  citations: ["Zhang, Liu, Yan, Tuckerman & Liu, J. Phys. Chem. A 123, 6056 (2019)"],
};
