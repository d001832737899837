# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Sends the line at which each slot that the job names last left its clean value.
    class Trace < Comparison
      def loading(load)
        as_one_step(Requirement.id(load), load) { super }
      end

      def reloading(load)
        as_one_step(Reload.id(load), load) { super }
      end

      private

      def start
        super
        @writers = {}
        @loaders = {}
        @files = (request[:paths] || {}).to_h { |id, file| [id.to_s, [file, stamp_of(file)]] }
        @lines = Lines.new(project, rules[:trace][:inTests][:seconds]) { |site| blame(site) unless @paused }
      end

      def as_one_step(id, load)
        @loaders[id] ||= load.site || @lines.current
        @lines.checkpoint
        paused = @paused
        @paused = true
        yield
      ensure
        @paused = paused
      end

      def blame(site)
        compare
        changed = @ledger.changes.map(&:id) + @files.reject { |_, (file, first)| stamp_of(file) == first }.keys
        @writers = changed.to_h { |id| [id, @writers.fetch(id, site)] }
      end

      def stamp_of(file)
        Real.lstat(file).then { |status| [status.size, status.mtime, status.mode] }
      rescue SystemCallError
        # The file does not exist, which is a state like any other.
        nil
      end

      def finish
        @lines.stop
        @writers.merge(@loaders.slice(*request[:ids])).compact.each do |id, (file, line)|
          session.emit('wrote', id: id, file: file, line: line)
        end
      end
    end
  end
end
