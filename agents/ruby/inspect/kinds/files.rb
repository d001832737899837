# frozen_string_literal: true

module Mtbisect
  module Leaks
    # The files of the project, except its code, its logs and its tools' caches.
    class Files < Kind
      NAME = 'file'
      MOST_FILES = 3000
      LARGEST_READ = 65_536
      IGNORED = %r{\A(?:\.git|\.bundle|vendor|log|coverage|tmp/cache)\z|(?:\A|/)node_modules\z|\.(?:rb|log)\z}.freeze

      # `bytes` is nil for a large file, which is compared by size and cannot be put back.
      Version = Struct.new(:stamp, :bytes, :text)

      def initialize(project)
        super
        @versions = {}
      end

      def names(_scope)
        queue = children('')
        MOST_FILES.times do
          break unless (path = queue.shift)

          stat(path)&.directory? ? queue.concat(children("#{path}/")) : yield('', path)
        end
      end

      def nested?
        false
      end

      def label(_owner, path)
        path
      end

      def read(_owner, path)
        found = stat(path)
        return ABSENT unless found&.file?

        stamp = [found.size, found.mtime, found.ino]
        @versions[path]&.stamp == stamp ? @versions[path] : @versions[path] = version(path, stamp, found.size)
      end

      def render(version)
        version.text
      end

      def write(_owner, path, version)
        Real.write(absolute(path), version.bytes, mode: 'wb') if version.bytes
      end

      def remove(_owner, path)
        Real.delete(absolute(path))
      end

      private

      def version(path, stamp, size)
        bytes = Real.binread(absolute(path)) if size <= LARGEST_READ
        Version.new(stamp, bytes, "a file of #{size} bytes#{" (checksum #{Rendering.checksum(bytes)})" if bytes}")
      end

      def children(prefix)
        Real.children(absolute(prefix)).sort.map { |name| prefix + Json.utf8(name) }.grep_v(IGNORED)
      rescue SystemCallError => e
        Leaks.problems.report('listing the files of the project', e)
        []
      end

      def stat(path)
        Real.lstat(absolute(path))
      rescue Errno::ENOENT, Errno::ENOTDIR
        # The file does not exist, which is a state like any other.
        nil
      rescue SystemCallError => e
        Leaks.problems.report('reading the status of a file', e)
      end

      def absolute(path)
        "#{project.root}/#{path}"
      end
    end
  end
end
