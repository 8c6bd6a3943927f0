import prebake from 'prebake/vite';

export default { plugins: [prebake()] };
