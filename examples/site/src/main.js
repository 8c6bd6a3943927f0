import { config } from '../generated/config/index.js';

document.querySelector('h1').style.color = config.brand.colour;
document.body.append(`Orders go to ${config.api}`);

// A brand without chat ships neither this branch nor the chunk that it loads.
if (config.features.chat) {
  import('./chat.js').then(({ openChat }) => openChat());
}
