# frozen_string_literal: true

module Mtbisect
  module Leaks
    # The files of the project, except its code, its logs and its tools' caches.
    class Files < Table
      MOST_FILES = 3000
      LARGEST_READ = 65_536
      IGNORED = %r{\A(?:\.git|\.bundle|vendor|log|coverage|tmp/cache)\z|(?:\A|/)node_modules\z|\.(?:rb|log)\z}.freeze

      # `bytes` is nil for a large file, which is compared by size and cannot be put back.
      Version = Struct.new(:stamp, :bytes, :bytesize)

      def initialize(project)
        super
        @versions = {}
      end

      def read(_process)
        found = {}
        queue = project.stand_ins.keys.flat_map { |prefix| children(prefix) } + children('')
        MOST_FILES.times do
          break unless (path = queue.shift)

          status = stat(path)
          queue.concat(children("#{path}/")) if status&.directory?
          found[path] = version(path, status) if status&.file?
        end
        project.hit('3,000 files') unless queue.empty?
        [found.keys, found.values]
      end

      def each_link(_keys, _values); end

      def step(path)
        path.gsub(RANDOM, '*')
      end

      def name(_node, path)
        Name.new(path)
      end

      def kind(_node, _key)
        'file'
      end

      def same?(before, after)
        return before.equal?(after) if before.equal?(ABSENT) || after.equal?(ABSENT)

        before.bytesize == after.bytesize && before.bytes == after.bytes
      end

      def lasting?(difference)
        !difference.added? && difference.before.bytes.nil?
      end

      def render(version)
        "a file of #{version.bytesize} bytes"
      end

      def write(_process, path, version)
        Real.write(absolute(path), version.bytes, mode: 'wb')
      end

      def remove(_process, path)
        Real.delete(absolute(path))
      end

      private

      def version(path, status)
        stamp = [status.size, status.mtime, status.ino]
        return @versions[path] if @versions[path]&.stamp == stamp

        bytes = Leaks.attempt('reading a file') { Real.binread(absolute(path)) } if status.size <= LARGEST_READ
        @versions[path] = Version.new(stamp, bytes, status.size)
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
        prefix, folder = project.stand_ins.find { |start, _| path.start_with?(start) }
        "#{folder || project.root}/#{path.delete_prefix(prefix.to_s)}"
      end
    end
  end
end
