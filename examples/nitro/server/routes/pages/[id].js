export default defineCachedEventHandler(() => ({ stamp: crypto.randomUUID(), text: 'x'.repeat(20_000) }), {
  name: 'pages',
  maxAge: 3600,
});
