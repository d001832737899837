# frozen_string_literal: true

require_relative '../inspect/project'

module Mtbisect
  module Servers
    # Finds the line that led to a statement: in a test file, or else the innermost of the project.
    class Sites
      def initialize(session)
        @project = Leaks::Project.new(session)
        @test_files = {}
      end

      def add_test_file(file)
        @test_files[file] = true
      end

      def current
        innermost = nil
        caller_locations.each do |frame|
          next unless (file = @project.relative(frame.absolute_path || frame.path))

          site = { file: file, line: frame.lineno }
          return site if @test_files.key?(file)

          innermost ||= site
        end
        innermost
      end
    end
  end
end
