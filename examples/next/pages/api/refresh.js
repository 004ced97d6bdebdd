export default async function refresh(request, response) {
  await response.revalidate(request.query.path);
  response.end('done');
}
