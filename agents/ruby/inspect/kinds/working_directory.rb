# frozen_string_literal: true

module Mtbisect
  module Leaks
    class WorkingDirectory < Kind
      NAME = 'cwd'

      def names(_scope)
        yield '', 'pwd'
      end

      def label(_owner, _name)
        'Dir.pwd'
      end

      def read(_owner, _name)
        Real.pwd
      rescue Errno::ENOENT
        # A test has removed the folder, which is a state like any other.
        ABSENT
      end

      # Probes may run in copies of the project, so the root is no part of the text.
      def render(path)
        Rendering.of(path == project.root ? '.' : path.delete_prefix("#{project.root}/"))
      end

      def literal?(_path)
        false
      end

      def write(_owner, _name, path)
        Real.chdir(path)
      end

      def remove(_owner, _name)
        Real.chdir(project.root)
      end
    end
  end
end
