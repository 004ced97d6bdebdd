// Lists what is cached, and on DELETE clears it. A real site would ask who is calling.
export default defineEventHandler(async (event) => {
  if (event.method === 'DELETE') await useStorage('cache').clear();
  return useStorage('cache').getKeys();
});
