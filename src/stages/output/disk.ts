export * from '../../base/host/files/disk.js'; // MOVED
