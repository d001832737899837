# frozen_string_literal: true

module Mtbisect
  module Minitest
    # Tells test files from other code. Minitest has no such notion: it runs whatever classes were loaded.
    class TestFiles
      NAME = %r{(?:\A|/)(?:(?:test|spec)_(?!(?:helpers?|case)\b)[^/]*?|[^/]*_(?:test|spec))(?:\.rb)?\z}.freeze
      FOLDER = %r{(?:\A|/)(?:tests?|specs?)/}.freeze
      ELSEWHERE = %r{(?:\A|/)(?:vendor|gems|node_modules|support)/}.freeze
      HELPER = /helpers?\.rb\z/.freeze

      def initialize(session)
        @session = session
        @listed = {}
        @listed_names = {}
        admit(session.job[:files].map { |file| session.absolute(file) })
      end

      def admit(paths)
        @identified = {}
        paths.each do |path|
          @listed_names[File.basename(path, '.rb')] = true
          # Ruby reports frames with their symbolic links resolved.
          @listed[path] = @listed[File.exist?(path) ? Json.utf8(File.realpath(path)) : path] = path
        end
      end

      # The path by which the job knows this file, or nil if it is no test file.
      def identify(file)
        @identified.fetch(file) do
          path = @session.absolute(file)
          @identified[file] = @listed[path] || (path if conventional?(@session.relative(path)))
        end
      end

      # The test file that `require` or `load` would read for this argument, if it is one.
      def resolve(feature)
        feature = File.path(feature)
        return unless feature.match?(NAME) || @listed_names[File.basename(feature, '.rb')]

        path = File.file?(feature) ? File.expand_path(feature) : $LOAD_PATH.resolve_feature_path(feature)&.last
        path && identify(path)
      rescue LoadError, TypeError
        # It is no test file. The `require` or `load` that follows raises the error to the project.
        nil
      end

      # The frames of the present call that lie in test files, as [path, line], the innermost first.
      def frames
        caller_locations.filter_map do |frame|
          path = frame.absolute_path && identify(frame.absolute_path)
          [path, frame.lineno] if path
        end
      end

      # What a helper requires is support code, whatever its name.
      def within_helper?
        caller_locations.any? { |frame| frame.path&.match?(HELPER) && @session.relative(frame.path).match?(FOLDER) }
      end

      private

      def conventional?(relative)
        relative.match?(NAME) && relative.match?(FOLDER) && !relative.match?(ELSEWHERE) && !relative.start_with?('../')
      end
    end
  end
end
