const Sweep = {template: "<div/>"};
