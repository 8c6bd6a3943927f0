export function openChat() {
  const button = document.createElement('button');
  button.textContent = 'Chat with us';
  document.body.append(button);
}
