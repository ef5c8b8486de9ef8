export function loadIpaddr(): typeof import('ipaddr.js');
