# frozen_string_literal: true

module Mtbisect
  module Minitest
    # Remembers where each test class and method was declared. A method's source_location will not do: an inherited
    # or included test exists because its class's file was loaded, wherever its code lies.
    class Declarations
      def initialize(session, test_files)
        @session = session
        @test_files = test_files
        @sites = {}
      end

      def note(klass, method_name = nil)
        site = @test_files.frames.first
        @sites[[klass, method_name&.to_s]] = [*site, @sites.size] if site
      end

      def catalogue
        placed = Internals.runnables.flat_map do |klass|
          klass.runnable_methods.map { |method_name| place(klass, method_name.to_s) }
        end
        Catalogue.new(placed.sort_by(&:first).map(&:last))
      end

      private

      def place(klass, method_name)
        source_file, source_line = source_of(klass, method_name)
        file, line, sequence = @sites[[klass, method_name]] || @sites[[klass, nil]] || [source_file, source_line, -1]
        line = source_line if source_file && @test_files.identify(source_file) == file
        test = { file: @session.relative(file || $PROGRAM_NAME), name: [klass.name || '(anonymous)', method_name] }
        test.update(line: line, **hook_fields(klass, file))
        [[sequence, source_line || 0, method_name], Entry.new([klass, method_name], test)]
      end

      def hook_fields(klass, file)
        Catalogue.hook_fields(ClassHooks.around(klass)) { |source| @test_files.identify(source) == file }
      end

      def source_of(klass, method_name)
        klass.instance_method(method_name).source_location if klass.method_defined?(method_name)
      end
    end
  end
end
